"""All that is fitted from wells, or known of a site, and serves any method."""
