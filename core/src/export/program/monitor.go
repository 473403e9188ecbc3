// monitor prints the run, and ends it. It takes no part in any choice.
type monitor struct {
	sync.Mutex
	done     []bool
	reported [len(lines)][2]int
	left     int
	stop     chan struct{}
}

const (
	sent     = 0
	received = 1
)

// report notes one half of a message, and whether its participant is then done.
// Whoever reports first prints it, so that nothing is printed before its cause.
func (m *monitor) report(participant, message, half int, done bool) {
	m.Lock()
	counts := &m.reported[message]
	counts[half]++
	m.done[participant] = done
	if counts[half] > counts[1-half] {
		fmt.Println(lines[message][sent])
		m.left--
	}
	if half == received && lines[message][received] != "" {
		fmt.Println(lines[message][received])
	}
	if m.left <= 0 || m.isOver() {
		// The lock is kept, so that nothing more is printed.
		close(m.stop)
		return
	}
	m.Unlock()
}

// isOver tells whether everyone is done, with no message half way.
func (m *monitor) isOver() bool {
	for _, done := range m.done {
		if !done {
			return false
		}
	}
	for _, counts := range m.reported {
		if counts[sent] != counts[received] {
			return false
		}
	}
	return true
}
