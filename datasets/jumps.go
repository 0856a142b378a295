package datasets

func checkClock(_ *Log, _ string) ([]string, error) { return nil, nil }
