"""What people type or paste, read into numbers and expressions."""
