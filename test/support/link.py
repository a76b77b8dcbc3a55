"""The shipped site with a narrow link, from x = 6 to 17, and a door before its ward."""

import yaml

from support.sites import ROOT, three_wards_document

LINK = ROOT / "config" / "link.yaml"


def link_document(**changes):
    """Return the changes that turn the three wards into it."""
    return dict.fromkeys(three_wards_document()) | yaml.safe_load(LINK.read_text()) | changes
