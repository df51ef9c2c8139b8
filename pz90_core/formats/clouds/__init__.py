"""Point clouds in LAS and LAZ, by the ASPRS specification 1.4 R15, through laspy."""
