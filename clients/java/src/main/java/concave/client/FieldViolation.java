package concave.client;

import java.io.Serializable;

/**
 * One thing that is wrong with a request.
 *
 * @param field the path of the field, such as "market.firms[0].id"
 * @param description what is wrong with it, for people
 */
public record FieldViolation(String field, String description) implements Serializable {}
