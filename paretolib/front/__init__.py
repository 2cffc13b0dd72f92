"""The geometry of a set of points whose objectives are all to be maximised: dominance, volume and the knee."""
