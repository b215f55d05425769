package cache

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"io"
	"os"
)

// Hash is the SHA-256 of a file's bytes or of a table's content, in hexadecimal.
type Hash string

// Key is the SHA-256 of a task's recipe, in hexadecimal.
type Key string

// HashBytes hashes content.
func HashBytes(content []byte) Hash {
	sum := sha256.Sum256(content)
	return Hash(hex.EncodeToString(sum[:]))
}

// HashFile hashes a file.
func HashFile(path string) (Hash, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	sum := sha256.New()
	_, err = io.Copy(sum, file)
	return Hash(hex.EncodeToString(sum.Sum(nil))), err
}

// Recipe is a list of texts. Different lists give different keys.
type Recipe []byte

// Add appends texts to the recipe.
func (r *Recipe) Add(texts ...string) {
	for _, text := range texts {
		*r = append(binary.AppendUvarint(*r, uint64(len(text))), text...)
	}
}

// Key hashes the recipe.
func (r *Recipe) Key() Key { return Key(HashBytes(*r)) }

// KeyOf hashes a recipe of the given texts.
func KeyOf(texts ...string) Key {
	var r Recipe
	r.Add(texts...)
	return r.Key()
}

// wellFormed keeps names from a manifest or a record from leading out of the cache.
func wellFormed(name string) bool {
	var sum [sha256.Size]byte
	if len(name) != 2*len(sum) {
		return false
	}
	_, err := hex.Decode(sum[:], []byte(name))
	return err == nil
}
