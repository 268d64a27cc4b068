// SPDX-License-Identifier: GPL-2.0
/* What all PIM messages share, and Hello: RFC 7761 section 4.9. */

#include "pim/wire.h"
#include "util/error.h"

#define DEFAULT_HELLO_HOLDTIME	105

enum hello_option {
	OPTION_HOLDTIME = 1,
	OPTION_DR_PRIORITY = 19,
	OPTION_GENERATION_ID = 20,
	OPTION_ADDRESS_LIST = 24,
};

/* 224.0.0.13 or ff02::d */
struct addr pim_all_routers(int family)
{
	if (family == AF_INET)
		return addr_from_ipv4(0xe000000d);
	return (struct addr){ AF_INET6, { 0xff, 0x02, [15] = 0x0d } };
}

static uint32_t sum_words(const uint8_t *data, size_t len)
{
	uint32_t sum = 0;

	for (size_t i = 0; i < len; i++)
		sum += i % 2 ? data[i] : data[i] << 8;
	return sum;
}

/* Over a whole message. It is 0 if the checksum field holds the right value. */
uint16_t pim_checksum(const struct datagram *datagram)
{
	uint64_t sum = sum_words(datagram->data, datagram->len);

	if (datagram->destination.family == AF_INET6)
		sum += sum_words(datagram->source.bytes, 16) +
		       sum_words(datagram->destination.bytes, 16) + datagram->len + IPPROTO_PIM;
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	return ~sum;
}

/* Fills in @message even if it then fails, so that the fault can be counted
 * under its type. A Register's checksum is the module's business.
 */
int pim_decode(const struct datagram *datagram, struct pim_message *message)
{
	struct reader reader = { datagram->data, datagram->len };
	uint32_t header = read_number(&reader, PIM_HEADER_SIZE);

	*message = (struct pim_message){
		datagram, header >> 24 & PIM_TYPE_MASK, header >> 16, reader
	};
	if (header >> 28 != PIM_VERSION)
		return refusal("it is not PIM version 2");
	if (message->type != PIM_REGISTER && pim_checksum(datagram))
		return refusal("its checksum is wrong");
	return 0;
}

/* Returns the family of an encoded address, or 0 if we cannot read it. */
int pim_read_family(struct reader *reader)
{
	uint32_t iana = read_number(reader, 1), encoding = read_number(reader, 1);

	if (encoding || (iana != IANA_IPV4 && iana != IANA_IPV6))
		return AF_UNSPEC;
	return iana == IANA_IPV4 ? AF_INET : AF_INET6;
}

/* Returns whether the address is whole and of @family. */
bool pim_read_unicast(struct reader *reader, int family, struct addr *addr)
{
	int found = pim_read_family(reader);

	*addr = found ? read_addr(reader, found) : (struct addr){};
	return addr->family == family;
}

/* FRR lists its IPv6 addresses in IPv4 Hellos; those are passed over. */
static void decode_address_list(struct reader *value, int family, struct pim_hello *hello)
{
	struct addr addr = { .family = family };

	while (addr.family && hello->secondary_count < PIM_MAX_SECONDARIES)
		if (pim_read_unicast(value, family, &addr))
			hello->secondaries[hello->secondary_count++] = addr;
}

/* Section 4.9.2. Options that we do not know are ignored. */
int pim_decode_hello(const struct pim_message *message, struct pim_hello *hello)
{
	struct reader reader = message->body;

	*hello = (struct pim_hello){ .holdtime = DEFAULT_HELLO_HOLDTIME };
	while (reader.left) {
		uint32_t type = read_number(&reader, 2), len = read_number(&reader, 2);
		struct reader value = read_part(&reader, len);

		if (reader.overrun)
			return refusal("an option is cut short");

		if (type == OPTION_HOLDTIME && len == 2) {
			hello->holdtime = read_number(&value, len);
		} else if (type == OPTION_DR_PRIORITY && len == 4) {
			hello->has_priority = true;
			hello->priority = read_number(&value, len);
		} else if (type == OPTION_GENERATION_ID && len == 4) {
			hello->generation = read_number(&value, len);
		} else if (type == OPTION_ADDRESS_LIST) {
			decode_address_list(&value, message->datagram->source.family, hello);
		}
	}
	return 0;
}
