# None, unless the instance's file states some.
