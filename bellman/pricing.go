package bellman

import (
	"fmt"

	"github.com/bnsolve/bnsolve/checkpoint"
)

// pricingRevision rises when a release corrects the costs of some problems. See docs/stored-format.md.
const pricingRevision = 1

// adopt takes a stored state. If that was computed under costs that were wrong for this problem,
// it keeps none of its values, and returns a warning.
func (r *Run) adopt(state checkpoint.State) (warning string) {
	r.state = state
	if state.Pricing >= pricingRevision || len(state.Tables)+len(state.Searches) == 0 {
		return ""
	}
	cause := r.model.Repriced(r.setup.MaxStep)
	if cause == "" {
		return ""
	}
	r.state.Tables, r.state.Searches = nil, nil
	return fmt.Sprintf("%s was computed by an earlier release, whose values for this problem may be wrong: %s. "+
		"They are not used, and resuming the run computes them again", r.dir, cause)
}
