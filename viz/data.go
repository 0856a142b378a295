package viz

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"html/template"
)

// packFrom is the size from which data are compressed. A browser unpacks them only after it has
// shown the static page, so smaller ones are left as they are.
const packFrom = 500_000

// pack writes data for the report's script: as JSON or, if that is long, as a string that has its gzip in base64.
func pack(data any) (template.JS, error) {
	plain, err := json.Marshal(data) // it escapes <, so no text can end the script's element
	if err != nil || len(plain) < packFrom {
		return template.JS(plain), err
	}
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, _ = writer.Write(plain) // a buffer takes everything
	err = writer.Close()
	return template.JS(`"` + base64.StdEncoding.EncodeToString(packed.Bytes()) + `"`), err
}
