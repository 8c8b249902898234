"""Bame, Bowong, Mbang, Sallet and Tewa (2008): SEIS and SEIR with n latent classes."""
