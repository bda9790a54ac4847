"""The four models of Chan, Correa, Cheung, Lee and Langevin (GERAD G-2008-27), with its equation numbers.

They are here to be read beside the paper and measured against, not to be fast.
"""
