// SPDX-License-Identifier: Apache-2.0
// Runs a program that cannot open a netlink socket, as under some SELinux policies.
// With --no-stat, it cannot call stat() either. Unisoc's policy denies that for the input nodes.
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

// On arm64, the C library uses this call for stat().
#ifndef SYS_stat
#define SYS_stat SYS_newfstatat
#endif

int main(int argc, char **argv)
{
	int no_stat = argc > 1 && !strcmp(argv[1], "--no-stat");
	struct sock_filter instructions[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_stat, no_stat ? 3 : 0, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_socket, 0, 3),
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[0])),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, AF_NETLINK, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EACCES),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
	};
	struct sock_fprog filter = { sizeof(instructions) / sizeof(*instructions), instructions };

	argv += 1 + no_stat;
	if (*argv && !prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter))
		execvp(*argv, argv);
	perror("no-netlink");
	return 1;
}
