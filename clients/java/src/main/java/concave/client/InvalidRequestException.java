package concave.client;

import com.google.protobuf.Any;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.rpc.BadRequest;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.StatusProto;
import java.util.ArrayList;
import java.util.List;

/** The server refused a request as invalid. */
public final class InvalidRequestException extends StatusRuntimeException {
  private static final long serialVersionUID = 1;

  private final ArrayList<FieldViolation> violations = new ArrayList<>();

  private InvalidRequestException(Status status, Metadata trailers) {
    super(status, trailers);
    try {
      for (Any detail : StatusProto.fromStatusAndTrailers(status, trailers).getDetailsList()) {
        if (detail.is(BadRequest.class)) {
          for (var violation : detail.unpack(BadRequest.class).getFieldViolationsList()) {
            violations.add(new FieldViolation(violation.getField(), violation.getDescription()));
          }
        }
      }
    } catch (InvalidProtocolBufferException e) {
      addSuppressed(e);
    }
  }

  /** The exception for a failed call, with the stack trace of the thread that asks. */
  static StatusRuntimeException translate(Throwable failure) {
    Status status = Status.fromThrowable(failure);
    Metadata trailers = Status.trailersFromThrowable(failure);
    return status.getCode() == Status.Code.INVALID_ARGUMENT
        ? new InvalidRequestException(status, trailers)
        : status.asRuntimeException(trailers);
  }

  /** Returns the faults that the server named. */
  public List<FieldViolation> getViolations() {
    return List.copyOf(violations);
  }
}
