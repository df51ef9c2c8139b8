"""CRSs: their names, their zones, and how one is recognised."""
