#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""pimrpd -t: what a file may hold, and what its errors say."""

import re
import textwrap

from lib import ksft
from lib.host import as_users_save_it, check_config
from lib.ksft import contains, equal

EVERY_STATEMENT = """\
# A comment, and an empty line.

link eth0 first-hop auto flood on   # another
link eth1 first-hop on first-hop6 off autorp-boundary on bsr-border on
link eth2
map 224.0.0.0/4 rp 10.0.0.1
map 224.0.0.0/4 rp 10.0.0.1
map ff05::/16 rp 2001:db8::1 override
map del ff3x::/32 mode ssm
map del 232.0.0.0/8 mode ssm
map 232.0.0.0/8 mode dense
anycast 10.255.0.1 member 10.0.0.1
accept permit dr 10.0.0.0/8 group 239.0.0.0/8
option register-rate 1000 selection draft
option register-source 10.0.0.1
autorp listen
autorp announce rp 10.0.0.1 group 239.0.0.0/8 deny 239.9.0.0/16 group 238.0.0.0/8 bidir scope 16
autorp agent source 10.0.0.9 scope 16 interval 60 holdtime 0
autorp filter deny rp 10.9.0.0/16 group 239.0.0.0/8
autorp filter deny
autorp trust 10.0.0.0/24
filter deny bsr group 239.0.0.0/8
bsr listen
bsr candidate 10.0.0.9 priority 64 hashlen 30
bsr candidate-rp 10.0.0.1 group 239.0.0.0/8 priority 192
relocate group 239.0.0.0/8 interval 60 threshold 2
relocate group 239.0.0.0/8
relocate group ff0e::/16 holdtime 10 transport pim
relocate transport pim port 999 key 0123456789abcdef
export frr pathspace r1
export exec /usr/local/bin/tell one two
export limit 100
vrf red
autorp agent
vrf default
option keepalive 100
"""

# The last line of each has the mistake, and the error must name the word.
MISTAKES = {
    "lnk eth0": "lnk",
    "vrf a'b|\nexport frr": "a'b|",
    "link": "link",
    "link eth0/1": "eth0/1",
    "link eth0 flood auto": "auto",
    "link eth0 flood on\nlink eth0 flood off": "flood",
    "map 224.0.0.0/4 rp 10.0.0.1 holdtime 5": "holdtime",
    "map del 239.0.0.0/8 rp 10.0.0.1": "del",
    "map 239.0.0.0/8 rp 10.0.0.1\nmap 239.0.0.0/8 rp 10.0.0.1 override": "239.0.0.0/8",
    "map 239.0.0.0/8 mode ssm\nmap 239.0.0.0/8 mode dense": "239.0.0.0/8",
    "option keepalive 5\noption keepalive 6": "keepalive",
    "option register-suppress 10": "register-probe",
    "anycast 10.0.0.1 10.0.0.2": "10.0.0.2",
    "accept deny": "deny",
    "accept deny dr 10.0.0.0/8 group ff00::/8": "ff00::/8",
    "autorp": "autorp",
    "autorp listen now": "now",
    "autorp announce group 239.0.0.0/8": "rp",
    "autorp announce rp 2001:db8::1": "2001:db8::1",
    "autorp announce rp 10.0.0.1 group 10.0.0.0/8": "10.0.0.0/8",
    "autorp announce rp 10.0.0.1 scope 1 scope 2": "scope",
    "autorp agent scope 0": "0",
    "autorp agent interval 21845": "21845",
    "autorp agent holdtime 65536": "65536",
    "autorp agent\nautorp agent": "agent",
    "autorp filter drop": "drop",
    "filter deny static": "static",
    "map 239.1.1.1 rp 10.0.0.1 origin relocated": "relocated",
    "relocate": "group",
    "relocate interval 5": "interval",
    "relocate group 10.0.0.0/8": "10.0.0.0/8",
    "relocate group 239.0.0.0/8 interval 0": "0",
    "relocate group 239.0.0.0/8 holdtime 3": "3",
    "relocate group 239.0.0.0/8 group 238.0.0.0/8": "group",
    "relocate group 239.0.0.0/8\nrelocate group 239.0.0.0/8 threshold 3": "239.0.0.0/8",
    "relocate transport udp\nrelocate transport pim": "pim",
    "relocate key short": "key",
    "relocate key 0123456789abcdef\nrelocate key fedcba9876543210": "key",
    "export frr pathspace ../x": "../x",
    "export exec tell": "tell",
    "vrf red blue": "blue",
    "link \x1b[31m flood maybe\x07": "maybe\\x07",
}


def test_every_statement_is_accepted():
    equal(check_config(EVERY_STATEMENT), "")
    equal(check_config(""), "")


def test_an_error_names_the_file_the_line_and_the_word():
    for text, word in MISTAKES.items():
        line = 2 + text.count("\n")
        contains(check_config(f"# first\n{text}\n# last\n", 1), f"FILE:{line}: ", f'"{word}"')


def test_a_link_without_an_address_is_a_warning_and_its_line_is_still_checked():
    for line in ("map 239.0.0.0/8 rp nosuch0", "anycast nosuch0 member nosuch1",
                 "option register-source nosuch0", "autorp announce rp nosuch0 source nosuch1",
                 "bsr candidate nosuch0 hashlen 32", "bsr candidate nosuch0/ipv6 hashlen 126",
                 "bsr candidate-rp nosuch0 group ff0e::/16"):
        contains(check_config(line), 'FILE:1: "nosuch', "has to wait")
        contains(check_config(f"{line} oops", 1), '"oops"')
    for word in ("10.0.0", "10.0.0.l", "2001:db8::g", "7", "lo/8", "a-name-that-is-too-long"):
        contains(check_config(f"map 239.0.0.0/8 rp {word}", 1), f'"{word}"')


def test_a_file_as_users_save_it_reads_like_a_clean_one():
    for form in as_users_save_it(EVERY_STATEMENT):
        equal(check_config(form), "")
    for form in as_users_save_it("link eth0\n\nlink eth1 flood of\n"):
        contains(check_config(form, 1), "FILE:3: ", '"of"')
    equal(check_config(b"link eth0 # caf\xe9\n"), "")


def test_what_is_not_text_or_is_too_large_is_refused():
    contains(check_config("link eth0\n".encode("utf-16-le"), 1), "FILE:1: ", "UTF-8")
    contains(check_config(b"\xff\xfe\x00\xd8", 1), "UTF-16")
    equal(check_config("#" * 65536), "")
    contains(check_config("\n" + "#" * 65537, 1), "FILE:2: ", "64 KiB")
    equal(check_config(("#" * 1023 + "\n") * 16384), "")
    contains(check_config(("#" * 1023 + "\n") * 16384 + "\n", 1), "16 MiB")


def test_the_manuals_examples_are_valid():
    pages = "".join(page.read_text() for page in (ksft.TOP / "Documentation").glob("*.rst"))
    readme = (ksft.TOP / "README.md").read_text()
    examples = re.findall(r"^\.\. code-block:: pimrpd\n((?:\n|  .*\n)+)", pages, re.M)
    examples += re.findall(r"^```pimrpd\n(.*?)^```", readme, re.M | re.S)
    assert len(examples) >= 5
    for example in examples:
        equal(check_config(textwrap.dedent(example)), "")


ksft.run(globals())
