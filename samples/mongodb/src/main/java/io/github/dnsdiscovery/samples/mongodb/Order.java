package io.github.dnsdiscovery.samples.mongodb;

import org.jspecify.annotations.Nullable;
import org.springframework.data.annotation.Id;

record Order(@Id @Nullable String id, String item) {}
