# SPDX-License-Identifier: GPL-2.0
"""Running the IOS import, and one router's configuration in many spellings."""

import re

from .host import check_config, run_on_file
from .ksft import equal

INTERFACES = """\
interface Loopback0
 ip address 10.0.0.1 255.255.255.255
 ip address 10.0.0.99 255.255.255.255 secondary
!
"""


def translate(content, *flags):
    """Whatever comes out must be a file that the helper takes."""
    done = run_on_file("pimrp", [*flags, "import", "ios"], content)
    if not flags:
        equal(check_config(done.stdout), "")
    return done


def lines_of(content, keyword):
    return [line for line in translate(content).stdout.splitlines() if line.startswith(keyword)]


def settings(done):
    """The result without its comments."""
    return [kept for line in done.stdout.splitlines() if (kept := line.split("#")[0].strip())]


def reports(text):
    """What is said of each line, by its number."""
    return {int(number): said
            for number, said in re.findall(r"not translated: line (\d+): (.*)", text)}


# Each is a section, or a global line. A keyword may be cut anywhere after its "|", and "~"
# is a space that may be left out. After "=>" is the reason for which a line is reported.
ROUTER = [
    ["int|erface l|oopback~0", "ip| add|ress 10.0.0.1 255.255.255.255",
     "desc|ription ip pim rp-address 6.6.6.6", "ip| add|ress 10.0.0.9 255.0.0.0 sec|ondary"],
    ["int|erface g|igabitethernet~0/1", "ip| add|ress 10.1.0.1 255.255.255.0",
     "ip| pi|m sparse-m|ode", "ip| pi|m dr-|priority 5 => Hellos", "ip| pi|m bsr-b|order"],
    ["int|erface ra|nge te|ngigabitethernet~1/1~-~2~,~vl|an~7", "ip| pi|m sparse-m|ode",
     "ip| ig|mp ver|sion 3 => IGMP"],
    ["ip| access-l|ist s|tandard Groups", "rem|ark deny any", "20 p|ermit 239.0.0.0 0.255.255.255",
     "10 den|y 239.128.0.0 0.127.255.255 l|og"],
    ["ip| access-l|ist e|xtended Sources", "p|ermit ip| h|ost 10.1.0.5 a|ny"],
    ["acc|ess-list 5 p|ermit h|ost 10.0.0.2"],
    ["ip| pi|m rp-ad|dress 10.9.9.9 Groups o|verride"],
    ["ip| pi|m vrf| red rp-ad|dress 10.8.8.8 b|idir"],
    ["ip| pi|m send-rp-a|nnounce l|oopback~0 s|cope 16 g|roup-list Groups i|nterval 30"],
    ["ip| pi|m send-rp-d|iscovery l|oopback~0 s|cope 31"],
    ["ip| pi|m rp-an|nounce-filter r|p-list 5"],
    ["ip| pi|m au|torp l|istener"],
    ["no| ip| pi|m dm|-fallback"],
    ["ip| pi|m bsr-c|andidate g|igabitethernet~0/1 30 100"],
    ["ip| pi|m rp-c|andidate l|oopback~0 p|riority 5"],
    ["ip| pi|m ss|m d|efault"],
    ["ip| pi|m register-s|ource l|oopback~0"],
    ["ip| pi|m register-r|ate-limit 10"],
    ["ip| pi|m accept-re|gister l|ist Sources"],
    ["ipv6| pi|m bs|r c|andidate b|sr 2001:db8::1 120 p|riority 7"],
    ["ip| pi|m rp-ad|dress 10.7.7.7 Lost => not in the file"],
    ["ip| pi|m spt|-threshold infinity => source tree"],
    ["ip| ms|dp peer 10.0.0.2 => MSDP"],
    ["ip| multicast-r|outing => turns multicast routing on"],
]

SETTINGS = sorted("""\
link Gig0-1 first-hop auto flood on bsr-border on
link Ten1-1 first-hop auto flood on
link Ten1-2 first-hop auto flood on
link Vlan7 first-hop auto flood on
map 239.0.0.0/9 rp 10.9.9.9 override
autorp announce rp 10.0.0.1 deny 239.128.0.0/9 group 239.0.0.0/8 scope 16 interval 30
autorp agent source 10.0.0.1 scope 31 interval 60
autorp filter deny rp 10.0.0.2/32
option dense-fallback off
bsr candidate 10.1.0.1 priority 100 hashlen 30
bsr candidate-rp 10.0.0.1 group 224.0.0.0/4 priority 5 interval 60
map 232.0.0.0/8 mode ssm
option register-source 10.0.0.1
option register-rate 10
accept permit source 10.1.0.5/32 group 224.0.0.0/4
bsr candidate 2001:db8::1 priority 7 hashlen 120
autorp listen
option negative first
bsr listen
vrf red
map 224.0.0.0/4 rp 10.8.8.8 mode bidir
map del 232.0.0.0/8 mode ssm""".splitlines())

PAGER = " --More-- " + "\b" * 9 + " " * 8 + "\b" * 9


def _spell(rng, template):
    def keyword(match):
        word = match[1] + match[2][:rng.randrange(len(match[2]) + 1)]
        return rng.choice((str.lower, str.upper, str.title))(word)

    text = re.sub(r"([a-z][a-z6-]*)\|([a-z-]*)", keyword, template)
    text = re.sub("~", lambda _: rng.choice(("", " ")), text)
    return re.sub(" ", lambda _: rng.choice((" ", " ", "  ", "\t")), text)


def _visits(rng):
    """The sections in any order, some of them entered twice."""
    visits = []
    for header, *body in ROUTER:
        cut = rng.randrange(len(body) + 1)
        visits += [[header, *part] for part in (body[:cut], body[cut:]) if part] or [[header]]
    visits.append(["ip| pi|m rp-ad|dress 10.6.6.6 => removes it",
                   "no| ip| pi|m rp-ad|dress 10.6.6.6"])
    rng.shuffle(visits)
    return visits


def respelled(rng):
    """Returns a text that comes to SETTINGS, and the reason for each line to be reported."""
    margins = rng.choice((("", " "), ("", ""), ("R1(config)#", "R1(config-sub)#"),
                          ("sw (config) # ", "sw (config sub) # ")))
    lines, reasons = [], {}
    for visit in _visits(rng):
        for index, entry in enumerate(visit):
            template, _, reason = entry.partition(" => ")
            margin = margins[bool(index)]
            if rng.random() < 0.2:
                lines.append(rng.choice(("", "!", f"{margin}! ip pim ssm", f"{margin}do sh clock")))
            lines.append(PAGER * (rng.random() < 0.1) + margin + _spell(rng, template))
            if reason:
                reasons[len(lines)] = reason
        lines += rng.choice(([], ["!"], [margins[1] + _spell(rng, "ex|it")],
                             [margins[0] + "banner motd ^C", "ip pim rp-address 6.6.6.6", "^C"]))
    return rng.choice(("", "\ufeff")) + rng.choice(("\n", "\r\n")).join(lines), reasons


def damaged(rng):
    """The router twice over, with words lost, repeated and replaced."""
    lines = [re.sub(r"\||~| =>.*", "", entry).split() for _ in range(2)
             for visit in _visits(rng) for entry in visit]
    pool = [word for line in lines for word in line]
    pool += ["default", "#x", "\x7f", "é" * 7, "0", "99999999999", "224.0.0.0/4", "a/b", "vrf"]
    for line in rng.sample(lines, len(lines) // 3):
        at = rng.randrange(len(line))
        line[at:at + rng.randrange(2)] = rng.sample(pool, rng.randrange(2))
    return "".join(" ".join(line) + "\n" for line in lines)
