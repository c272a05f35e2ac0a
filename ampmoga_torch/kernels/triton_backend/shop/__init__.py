"""What depends on the shop's rules."""
