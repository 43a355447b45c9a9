"""In what two groups differ. All of it is description, and may look at the labels freely."""
