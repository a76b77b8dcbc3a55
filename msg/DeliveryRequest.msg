# An item to be taken from the depot to a place. Times are on the scheduler's clock.

uint8 ROUTINE=0
uint8 URGENT=1
uint8 STAT=2

string id                         # Required. Sending the same request again does no harm.
string origin                     # Empty: the depot. Others are refused.
string destination
float64 weight                    # Kilograms.
builtin_interfaces/Time ready     # When it can be loaded. Zero: now.
builtin_interfaces/Time earliest  # Not handed over before this. Zero: no limit.
builtin_interfaces/Time latest    # Late if it arrives after this. Zero: the priority's turnaround.
float64 service                   # Expected seconds of the hand-over. Zero: the site's.
uint8 priority

# For later needs: a new field would change the type hash, and cut off robots built before it.
diagnostic_msgs/KeyValue[] extra
