package spec

import (
	"errors"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/internal/tomltree"
)

// An experiment file has layers. A profile is laid over the file, and a part,
// which is a further experiment of the same study, over that.

// ErrNoInstances says that a part leaves its instance files to the user, who gave none.
var ErrNoInstances = advice.Errorf("it needs your own instance file; name that with %v", advice.Instances.To("FILE"))

// A Listing is what can be said of a file without choosing a layer.
type Listing struct {
	Description string
	Profiles    []string
	// TakesFiles is set when a part leaves its instance files to the user.
	TakesFiles bool
}

// List reads what a file offers.
func List(path, text string) (Listing, error) {
	tree, err := tomltree.Parse(path, text)
	if err != nil {
		return Listing{}, err
	}
	return Listing{
		Description: tree.At("description").Text,
		Profiles:    tree.Child("profiles").Keys(),
		TakesFiles:  anyLeavesFilesOpen(tree.Child("parts")),
	}, nil
}

// applyProfile lays the chosen profile over the tree, and returns its name.
func applyProfile(tree *tomltree.Node, name string, ignored *notes) (string, error) {
	profiles := tree.Take("profiles")
	byDefault := tree.Take("default_profile")
	if err := checkLayers(tree, profiles); err != nil {
		return "", err
	}
	chosenAt := tree
	if name == "" && byDefault != nil {
		name = byDefault.Text
		chosenAt = byDefault
	}
	if name == "" {
		return "", nil
	}
	if profiles.Child(name) == nil {
		return "", chosenAt.Wrap(suggest.Unknown("profile", name, profiles.Keys()))
	}
	overlay(tree, profiles.Child(name), ignored)
	return name, nil
}

// applyPart lays the chosen part over the tree, and the user's instance files over
// that. It returns the names of all parts.
func applyPart(tree *tomltree.Node, c Choices, ignored *notes) ([]string, error) {
	parts := tree.Take("parts")
	if err := checkLayers(tree, parts); err != nil {
		return nil, err
	}
	names := parts.Keys()
	for _, name := range names {
		if slices.Contains(reservedDirs, strings.ToLower(name)) {
			return nil, parts.At(name).Errorf("a run directory has a folder %s of its own; rename the part", name)
		}
	}
	if c.Part != "" {
		if parts.Child(c.Part) == nil {
			return nil, tree.Wrap(suggest.Unknown("part", c.Part, names))
		}
		tree.Take("claims") // a part has its own
		overlay(tree, parts.Child(c.Part), ignored)
	}
	needsFiles := leavesFilesOpen(tree)
	if needsFiles && c.Instances == nil {
		return nil, tree.At("instances", "files").Wrap(ErrNoInstances)
	}
	// Files that no part asks for replace the main experiment's instances.
	replaces := c.Instances != nil && c.Part == "" && !anyLeavesFilesOpen(parts)
	if needsFiles || replaces {
		return names, applyFiles(tree, c.Instances)
	}
	return names, nil
}

func applyFiles(tree *tomltree.Node, patterns []string) error {
	var quoted []string
	for _, pattern := range patterns {
		quoted = append(quoted, tomltree.Quote(pattern))
	}
	layer, err := tomltree.Parse(advice.Instances.Field, "instances.files = ["+strings.Join(quoted, ", ")+"]")
	if err != nil {
		return err
	}
	overlay(tree, layer, new(notes))
	return nil
}

// checkLayers finds a slip in a profile or a part now, not on the day that it is used.
func checkLayers(tree, layers *tomltree.Node) error {
	if layers == nil {
		return nil
	}
	for _, layer := range append([]*tomltree.Node{layers}, layers.Children...) {
		if err := layer.Want(tomltree.Table); err != nil {
			return err
		}
	}
	for _, layer := range layers.Children {
		trial := tree.Clone()
		overlay(trial, layer.Clone(), new(notes))
		if _, err := decodeKeys(trial); err != nil {
			return err
		}
		if !safeName.MatchString(layer.Key) {
			return layer.Errorf("%q %s", layer.Key, nameRule)
		}
	}
	return nil
}

// overlay applies a layer. It first removes the keys that the layer lists under
// "without", [instances] if the layer takes them from another source, and the keys of
// a factor that the layer writes in another form.
func overlay(tree, layer *tomltree.Node, ignored *notes) {
	if without := layer.Take("without"); without != nil {
		for _, item := range without.Items() {
			if err := removeKey(tree, item.Text); err != nil {
				ignored.add(item, "without has nothing to remove for %q; %v", item.Text, err)
			}
		}
	}
	for _, factor := range layer.Child("factors").ChildrenOrNone() {
		dropOtherForms(tree.Child("factors").Child(factor.Key), factor)
	}
	if changesSource(tree.Child("instances"), layer.Child("instances")) {
		tree.Take("instances")
	}
	tree.Overlay(layer)
}

// removeKey removes a dotted key such as "factors.T", or says what there is instead.
func removeKey(tree *tomltree.Node, dotted string) error {
	var parent *tomltree.Node
	for key := range strings.SplitSeq(dotted, ".") {
		if tree.Child(key) == nil {
			return errors.New(suggest.Hint(key, tree.Keys()))
		}
		parent, tree = tree, tree.Child(key)
	}
	parent.Take(tree.Key)
	return nil
}

// changesSource reports whether one [instances] section names another source than
// the one below it.
func changesSource(below, above *tomltree.Node) bool {
	return slices.ContainsFunc(InstanceSources, func(key string) bool {
		was, is := below.Child(key), above.Child(key)
		return is != nil && (was == nil || was.Text != is.Text)
	})
}

// leavesFilesOpen reports whether a layer says files = [].
func leavesFilesOpen(layer *tomltree.Node) bool {
	files := layer.Child("instances").Child("files")
	return files != nil && len(files.Items()) == 0
}

func anyLeavesFilesOpen(parts *tomltree.Node) bool {
	return parts != nil && slices.ContainsFunc(parts.Children, leavesFilesOpen)
}
