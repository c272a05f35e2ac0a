"""When the shop works: shifts, breaks, extra hours, holidays and maintenance."""
