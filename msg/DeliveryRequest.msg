# An item to be taken from one place to another. Times are on the scheduler's clock.

uint8 ROUTINE=0
uint8 URGENT=1
uint8 STAT=2

string id                         # Required. Sending the same request again does no harm.
string origin                     # Where it is loaded. Empty: the depot.
string destination
float64 weight                    # Kilograms.
builtin_interfaces/Time ready     # When it can be loaded at its origin. Zero: now.
builtin_interfaces/Time earliest  # Not handed over before this. Zero: no limit.
builtin_interfaces/Time latest    # Late if it arrives after this. Zero: after its turnaround.
float64 service                   # Expected seconds of the hand-over. Zero: the site's.
uint8 priority

# For later needs: a new field would change the type hash, and cut off robots built before it.
# Keys: category (one of the site's; none by default), slots (a whole number; 1 by default),
# requested_by (for the audit trail) and fingerprint.
diagnostic_msgs/KeyValue[] extra
