"""Growth in the height of the input. It is not from the paper: docs/height-proof.md has the terms and the proofs."""
