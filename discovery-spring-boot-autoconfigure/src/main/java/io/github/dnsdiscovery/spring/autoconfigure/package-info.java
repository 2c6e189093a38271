/** The auto-configurations, public so that they can be excluded, and the initializer that runs before them. */
@NullMarked
package io.github.dnsdiscovery.spring.autoconfigure;

import org.jspecify.annotations.NullMarked;
