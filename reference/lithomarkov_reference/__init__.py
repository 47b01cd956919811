"""Every algorithm of lithomarkov again, in plain Python that reads like the papers. Standard library only."""
