/** Questions, answers, names and addresses, which the client, the schemes and the server all use. */
@NullMarked
package io.github.dnsdiscovery.internal.dns;

import org.jspecify.annotations.NullMarked;
