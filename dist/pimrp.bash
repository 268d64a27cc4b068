# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Bash completion for pimrp. The grammar comes from "pimrp OBJECT help".

# Prints each form of an object's command on a line, from the word after the object on.
_pimrp_forms()
{
	"$1" help "$2" 2>/dev/null | sed -n '/^Usage:/,/^$/p' | tr -d '\n' | sed 's/ pimrp /\n/g' |
		sed -n '2,$s/^\(\[[^]]*\] \)*[a-z]* *//p' | sed 's/[][]/ /g; s/  */ /g; s/^ //'
}

# Prints what may follow the words "OBJECT [WORD...]": keywords, and DEV, ADDR or FILE.
_pimrp_next()
{
	_pimrp_forms "$1" "$2" | awk -v typed="${*:3}" '
		function offer(from, to,  i) {
			for (i = from; i <= to; i++)
				if ($i ~ /^[a-z][a-z0-9-]*$/)
					keywords = keywords $i "\n"
		}
		# Whether a word that was typed is this one, or else starts it and is no other.
		function means(text, full) {
			return text == full || (!(text in known) && index(full, text) == 1)
		}
		BEGIN { count = split(typed, word, " "); keywords = count ? "" : "help\n" }
		BEGIN { sub(/^(list|ls|lst)$/, "show", word[1]); sub(/^dele.*/, "del", word[1]) }
		{
			for (i = 1; i <= NF; i++)
				known[$i]

			# The first word, or those in the first braces, name the command.
			for (verbs = 1; $1 == "{" && $verbs != "}"; verbs++)
				;
			if (!count) {
				offer(1, verbs)
				next
			}
			for (i = 1; i <= verbs && !means(word[1], $i); i++)
				;
			if (i > verbs)
				next

			# A value may have to follow the last word.
			for (at = NF; at > verbs && !means(word[count], $at); at--)
				;
			value = $(at + 1) == "dev" ? $(at + 2) : $(at + 1)
			if ((at > verbs || count == 1) && value ~ /^[A-Z]|[a-z0-9]\|[a-z]/) {
				gsub(/\|/, "\n", value)
				values = values value "\n"
			} else if ((at > verbs || count == 1) && $(at + 1) == "{") {
				for (i = at + 2; $i != "}" && i <= NF; i++)
					values = values $i "\n"
			}
			offer(verbs + 1, NF)
			keywords = keywords "vrf\n"
		}
		END { printf "%s", values ? values : keywords }' | grep -x 'ADDR\|DEV\|FILE\|[a-z].*'
}

_pimrp_links()
{
	ip -brief link show "$@" 2>/dev/null | sed 's/[@ ].*//'
}

_pimrp()
{
	local cur prev cword words typed=() choices choice i

	_init_completion -n : || return
	for ((i = 1; i < cword; i++)); do
		case ${words[i]} in
		-n | -netns | -b | -batch | vrf) ((++i)) ;;
		-*) ;;
		*) typed+=("${words[i]}") ;;
		esac
	done

	case $prev in
	-b | -batch) choices=FILE ;;
	-n | -netns) choices=$(ls /run/netns 2>/dev/null) ;;
	vrf) choices=$(_pimrp_links type vrf) ;;
	*)
		if [[ $cur == -* ]]; then
			choices=$(printf -- '-%s\n' json pretty stats details 4 6 netns force batch V)
		elif [ ${#typed[@]} = 0 ] || [ "${typed[*]}" = help ]; then
			choices=$("$1" help | sed -n 's/^OBJECT: /help /p' | tr ' ' '\n')
		else
			choices=$(_pimrp_next "$1" "${typed[@]}")
		fi
		;;
	esac

	case $choices in
	FILE)
		_filedir
		return
		;;
	# Where an address will do too, a lone link's name is not to be filled in unasked.
	*ADDR*DEV*) choices=${choices//[A-Z]/}$'\n'${cur:+$(_pimrp_links)} ;;
	DEV) choices=$(_pimrp_links) ;;
	esac

	# Not compgen -W, which would expand what is in the name of a link.
	while read -r choice; do
		[[ -z $choice || $choice != "$cur"* ]] || COMPREPLY+=("$(printf %q "$choice")")
	done <<<"$choices"
}

complete -F _pimrp pimrp
