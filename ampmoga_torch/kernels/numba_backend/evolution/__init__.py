"""What is the same in every shop."""
