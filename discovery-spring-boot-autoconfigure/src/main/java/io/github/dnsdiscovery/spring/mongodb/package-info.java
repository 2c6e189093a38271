/** Support for MongoDB clients that an application builds itself. */
@NullMarked
package io.github.dnsdiscovery.spring.mongodb;

import org.jspecify.annotations.NullMarked;
