# None, whatever the instance's file states.
from_instance: false
