FROM hashicorp/consul:1.20
