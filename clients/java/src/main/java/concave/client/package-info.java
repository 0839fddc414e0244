/**
 * A client for the Concave stable-matching service. Start at {@link concave.client.ConcaveClient};
 * the messages are in {@code concave.v1}.
 */
package concave.client;
