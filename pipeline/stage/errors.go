package stage

import "fmt"

// SkipError says that a task's input lacks what the stage needs. It is no failure.
type SkipError struct{ Reason string }

func (e *SkipError) Error() string { return e.Reason }

// Skip ends a task without outputs, for a reason such as "needs quotes".
func Skip(format string, args ...any) error {
	return &SkipError{Reason: fmt.Sprintf(format, args...)}
}

// ParamError is a fault in one parameter, so that the spec's line can be named.
type ParamError struct{ Key, Cause string }

func (e *ParamError) Error() string { return e.Key + ": " + e.Cause }

// BadParam blames the parameter with the given YAML key.
func BadParam(key, format string, args ...any) error {
	return &ParamError{Key: key, Cause: fmt.Sprintf(format, args...)}
}

// TransientError is a failure that the task's key does not determine, such as a
// time limit. Monte Carlo does not count it as a failed replication, since that
// would be cached: it fails the block.
type TransientError struct{ Err error }

func (e *TransientError) Error() string { return e.Err.Error() }
func (e *TransientError) Unwrap() error { return e.Err }
