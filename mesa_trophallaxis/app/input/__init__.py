"""What happens when a visitor changes a control, or points at the nest."""
