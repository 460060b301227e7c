"""Maximum-likelihood fits of noise levels, and the estimates that follow from them."""
