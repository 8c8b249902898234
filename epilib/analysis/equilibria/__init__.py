"""Where can the infection settle? Equilibria and their local stability."""
