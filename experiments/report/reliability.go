package report

func (r *Report) reliabilityTopic() topic { return topic{} }
