// A fake of the property service in Android's init. It prints each property that a client sets.
// `property-service CODE` replies to each request with that result code.
// `property-service 7 COMMAND` uses Android 7's protocol, which has no reply. It runs the shell command
// COMMAND to store the property.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static void receive_string(int client, char *text, uint32_t capacity)
{
	uint32_t length = 0;

	if (recv(client, &length, 4, MSG_WAITALL) != 4 || length >= capacity || recv(client, text, length, MSG_WAITALL) != length)
		exit(1);
	text[length] = 0;
}

static void handle_request(int client, uint32_t code)
{
	uint32_t command = 0;
	char name[128], value[128];

	recv(client, &command, 4, MSG_WAITALL);
	receive_string(client, name, sizeof name);
	receive_string(client, value, sizeof value);
	printf("property %#x %s=%s\n", command, name, value);
	fflush(stdout);
	send(client, &code, 4, 0);
}

static void handle_android_7_request(int client, const char *store_command)
{
	struct { uint32_t command; char name[32], value[92]; } message;

	poll(&(struct pollfd){ client, POLLIN }, 1, 2000);
	if (recv(client, &message, sizeof message, MSG_DONTWAIT) != sizeof message || message.command != 1)
		return;
	printf("property %#x %.31s=%.91s\n", message.command, message.name, message.value);
	fflush(stdout);
	if (system(store_command))
		exit(1);
}

int main(int argc, char **argv)
{
	struct sockaddr_un address = { AF_UNIX, "/dev/socket/property_service" };
	int server = socket(AF_UNIX, SOCK_STREAM, 0), client;

	if (argc < 2 || bind(server, (struct sockaddr *)&address, sizeof address) || listen(server, 1) || daemon(1, 1))
		return 1;
	while ((client = accept(server, NULL, NULL)) >= 0) {
		if (argc > 2)
			handle_android_7_request(client, argv[2]);
		else
			handle_request(client, strtoul(argv[1], NULL, 0));
		close(client);
	}
	return 1;
}
