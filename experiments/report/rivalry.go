package report

func (r *Report) rivalryTopic() topic { return topic{} }

func (s *studio) addProfiles() {}
