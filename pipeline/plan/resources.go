package plan

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/tickpaper/tickpaper/pipeline/spec"
)

// Resources are what a node asks of a cluster. They enter no key, and a local run ignores them.
type Resources struct {
	// Partition is the Slurm partition.
	Partition string `yaml:"partition"`
	// Account is the Slurm account to charge.
	Account string `yaml:"account"`
	// Time is the time limit of one job, such as 90m, 2h or 1-12:00:00.
	Time Minutes `yaml:"time"`
	// Memory is the memory of one job, such as 4GB.
	Memory Megabytes `yaml:"memory"`
	// CPUs is the number of CPUs of one job, which runs that many tasks at once.
	CPUs int `yaml:"cpus" min:"1" max:"4096"`
	// Local keeps the node on the machine that started the run.
	Local bool `yaml:"local"`
}

// Or fills what r leaves open from other.
func (r Resources) Or(other Resources) Resources {
	return Resources{
		Partition: cmp.Or(r.Partition, other.Partition), Account: cmp.Or(r.Account, other.Account),
		Time: cmp.Or(r.Time, other.Time), Memory: cmp.Or(r.Memory, other.Memory), CPUs: cmp.Or(r.CPUs, other.CPUs), Local: r.Local,
	}
}

func (p *Plan) readResources(scope *spec.Scope) error {
	header := &spec.Value{Entries: []spec.Entry{{Key: "resources", Value: p.Spec.Resources}}}
	if err := setting(header, "resources", scope, &p.Resources); err != nil || !p.Resources.Local {
		return err
	}
	return p.Spec.Resources.Pos.Errorf("local is for single nodes; to keep all of them here, leave out --executor slurm")
}

func (n *Node) readResources(raw *spec.Value, scope *spec.Scope, inBody bool) error {
	given := raw.Get("resources")
	if given.Absent() {
		return nil
	}
	if inBody {
		return given.Pos.Errorf("a body runs as one job; move resources to the Monte Carlo node")
	}
	if err := setting(raw, "resources", scope, &n.Resources); err != nil {
		return err
	}
	if n.Resources.Local && n.Resources != (Resources{Local: true}) {
		return given.Pos.Errorf("a local node asks nothing of the cluster; remove local or the other resources")
	}
	return nil
}

// Minutes is a time limit, rounded up as Slurm rounds it. Zero means none is given.
type Minutes int

// clockTime is H:MM:SS or D-H:MM:SS. Slurm's shorter forms are easily misread: its 2:00 is two minutes.
var clockTime = regexp.MustCompile(`^(?:(\d{1,4})-)?(\d{1,5}):([0-5]\d):([0-5]\d)$`)

// UnmarshalText reads 90m, 2h, 2:00:00 or 1-12:00:00.
func (m *Minutes) UnmarshalText(text []byte) error {
	limit, err := time.ParseDuration(string(text))
	if parts := clockTime.FindStringSubmatch(string(text)); parts != nil {
		days, _ := strconv.Atoi(parts[1]) // none if absent
		limit, err = time.ParseDuration(parts[2] + "h" + parts[3] + "m" + parts[4] + "s")
		limit += time.Duration(days) * 24 * time.Hour
	}
	if err != nil || limit <= 0 {
		return errors.New("write a time such as 90m, 2h, 2:00:00 or 1-12:00:00")
	}
	*m = Minutes(math.Ceil(limit.Minutes()))
	return nil
}

// MarshalText is the inverse of UnmarshalText.
func (m Minutes) MarshalText() ([]byte, error) { return withUnit(int(m), "m"), nil }

// Megabytes is an amount of memory. Zero means none is given.
type Megabytes int

var memorySize = regexp.MustCompile(`^(\d{1,7}(?:\.\d+)?) ?([MGT])(?:I?B)?$`)

// UnmarshalText reads 500MB, 4G or 1.5TB. The units count in 1,024s.
func (m *Megabytes) UnmarshalText(text []byte) error {
	if parts := memorySize.FindStringSubmatch(strings.ToUpper(string(text))); parts != nil {
		if size, _ := strconv.ParseFloat(parts[1], 64); size > 0 {
			*m = Megabytes(math.Ceil(math.Ldexp(size, 10*strings.Index("MGT", parts[2]))))
			return nil
		}
	}
	return errors.New("write a size such as 500MB or 4GB")
}

// MarshalText is the inverse of UnmarshalText.
func (m Megabytes) MarshalText() ([]byte, error) { return withUnit(int(m), "MB"), nil }

func withUnit(count int, unit string) []byte {
	if count == 0 {
		return nil
	}
	return []byte(strconv.Itoa(count) + unit)
}
