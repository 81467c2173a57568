// Stands in for Android's init, and logs the property that is set.
// `property-service CODE` answers with that code. `property-service 7 COMMAND` is Android 7's, which
// answers nothing, and runs the command to store the property.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static void receive_text(int client, char *text, uint32_t room)
{
	uint32_t length = 0;

	if (recv(client, &length, 4, MSG_WAITALL) != 4 || length >= room || recv(client, text, length, MSG_WAITALL) != length)
		exit(1);
	text[length] = 0;
}

static void answer(int client, uint32_t code)
{
	uint32_t command = 0;
	char name[128], value[128];

	recv(client, &command, 4, MSG_WAITALL);
	receive_text(client, name, sizeof name);
	receive_text(client, value, sizeof value);
	printf("property %#x %s=%s\n", command, name, value);
	fflush(stdout);
	send(client, &code, 4, 0);
}

static void take_fixed_message(int client, const char *store)
{
	struct { uint32_t command; char name[32], value[92]; } message;

	poll(&(struct pollfd){ client, POLLIN }, 1, 2000);
	if (recv(client, &message, sizeof message, MSG_DONTWAIT) != sizeof message || message.command != 1)
		return;
	printf("property %#x %.31s=%.91s\n", message.command, message.name, message.value);
	fflush(stdout);
	if (system(store))
		exit(1);
}

int main(int count, char **arguments)
{
	struct sockaddr_un address = { AF_UNIX, "/dev/socket/property_service" };
	int server = socket(AF_UNIX, SOCK_STREAM, 0), client;

	if (count < 2 || bind(server, (struct sockaddr *)&address, sizeof address) || listen(server, 1) || daemon(1, 1))
		return 1;
	while ((client = accept(server, NULL, NULL)) >= 0) {
		if (count > 2)
			take_fixed_message(client, arguments[2]);
		else
			answer(client, strtoul(arguments[1], NULL, 0));
		close(client);
	}
	return 1;
}
