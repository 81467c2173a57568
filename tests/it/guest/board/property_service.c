// Stands in for Android's init: logs the property that is set, and answers with the code it is given.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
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

int main(int count, char **arguments)
{
	struct sockaddr_un address = { AF_UNIX, "/dev/socket/property_service" };
	uint32_t command = 0, answer = count > 1 ? strtoul(arguments[1], NULL, 0) : 0;
	int server = socket(AF_UNIX, SOCK_STREAM, 0), client;
	char name[128], value[128];

	if (bind(server, (struct sockaddr *)&address, sizeof address) || listen(server, 1) || daemon(1, 1))
		return 1;
	client = accept(server, NULL, NULL);
	recv(client, &command, 4, MSG_WAITALL);
	receive_text(client, name, sizeof name);
	receive_text(client, value, sizeof value);
	printf("property %#x %s=%s\n", command, name, value);
	fflush(stdout);
	return write(client, &answer, 4) != 4;
}
