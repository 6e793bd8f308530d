"""What is asked: the function, its domain, the error measure and the shape of the answer."""
