"""A toy method: the mean number of eggs in a tow. It is as small as a method can be, so copy it to start one."""
