package io.github.dnsdiscovery.samples.mongodb;

import org.springframework.data.mongodb.repository.MongoRepository;

interface Orders extends MongoRepository<Order, String> {}
