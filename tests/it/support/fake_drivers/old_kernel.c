// SPDX-License-Identifier: Apache-2.0
// Runs a program as if the kernel were older than Linux 3.11: a seccomp filter makes timerfd_create() reject
// CLOCK_BOOTTIME and CLOCK_BOOTTIME_ALARM.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <stddef.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

// Moves CLOCK_BOOTTIME one day ahead of CLOCK_MONOTONIC, as if the machine had been suspended for a day.
// A timer whose deadline comes from the wrong clock then never fires. Returns 0 on success.
static int offset_boottime_clock(void)
{
	return unshare(CLONE_NEWTIME) ||
	       dprintf(open("/proc/self/timens_offsets", O_WRONLY | O_CLOEXEC), "boottime 86400 0") < 0 ||
	       setns(open("/proc/self/ns/time_for_children", O_RDONLY | O_CLOEXEC), CLONE_NEWTIME);
}

int main(int argc, char **argv)
{
	struct sock_filter instructions[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_timerfd_create, 0, 3),
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[0])),
		BPF_JUMP(BPF_JMP | BPF_JGT | BPF_K, CLOCK_MONOTONIC, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EINVAL),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
	};
	struct sock_fprog filter = { sizeof(instructions) / sizeof(*instructions), instructions };

	if (argc > 1 && !offset_boottime_clock() && !prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter))
		execvp(argv[1], argv + 1);
	perror("old-kernel");
	return 1;
}
