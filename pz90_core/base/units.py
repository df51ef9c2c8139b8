"""Each factor is one unit in SI: multiply to come in, divide to go out."""

import math

DEGREE = math.pi / 180
ARCSECOND = DEGREE / 3600
MILLIARCSECOND = ARCSECOND / 1000
PPM = 1e-6
MILLIMETRE = 1e-3
KILOMETRE = 1e3
FOOT = 0.3048
US_FOOT = 1200 / 3937
MGAL = 1e-5
