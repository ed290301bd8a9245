"""Every affine IFS on the line that has given moments (Williams, section 4.1)."""
