package concave.client;

import io.grpc.Context;
import io.grpc.Status;
import io.grpc.stub.ClientCallStreamObserver;
import io.grpc.stub.ClientResponseObserver;
import io.grpc.stub.StreamObserver;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;

/**
 * The responses of one call, to be read once, by one thread, inside try-with-resources.
 *
 * <p>Reading blocks, and throws what the call fails with. A stream that is dropped without being
 * closed is cancelled only when it is garbage collected.
 *
 * @param <T> the type of a response
 */
public final class ResponseStream<T> implements Iterable<T>, AutoCloseable {
  private static final Cleaner CLEANER = Cleaner.create();

  private final Receiver<T> receiver = new Receiver<>();
  private final Cleaner.Cleanable cancellation;
  private T next;
  private boolean ended;

  ResponseStream(Consumer<StreamObserver<T>> start) {
    Context.CancellableContext context = Context.current().withCancellation();
    cancellation = CLEANER.register(this, context::close);
    context.run(() -> start.accept(receiver));
  }

  /** Returns an iterator over the responses that have not been read yet. */
  @Override
  public Iterator<T> iterator() {
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        if (next == null && !ended) {
          receive();
        }
        if (next == null && receiver.failure != null) {
          throw InvalidRequestException.translate(receiver.failure);
        }
        return next != null;
      }

      @Override
      public T next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        T response = next;
        next = null;
        return response;
      }
    };
  }

  /** Cancels the call, unless it has ended. Any thread may do so. */
  @Override
  public void close() {
    cancellation.clean();
  }

  private void receive() {
    try {
      next = receiver.queue.take().orElse(null);
      ended = next == null;
      if (ended) {
        close();
      } else {
        receiver.call.request(1);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      close();
      throw Status.CANCELLED.withDescription("interrupted").withCause(e).asRuntimeException();
    } finally {
      Reference.reachabilityFence(this);
    }
  }

  /** Takes responses from gRPC's threads. Static, so that the call keeps no stream alive. */
  private static final class Receiver<T> implements ClientResponseObserver<Object, T> {
    private static final int READ_AHEAD = 64;

    /** An empty item marks the end. */
    final BlockingQueue<Optional<T>> queue = new LinkedBlockingQueue<>();

    volatile ClientCallStreamObserver<Object> call;
    volatile Throwable failure;

    @Override
    public void beforeStart(ClientCallStreamObserver<Object> call) {
      this.call = call;
      call.disableAutoRequestWithInitial(READ_AHEAD);
    }

    @Override
    public void onNext(T response) {
      queue.add(Optional.of(response));
    }

    @Override
    public void onError(Throwable failure) {
      this.failure = failure;
      onCompleted();
    }

    @Override
    public void onCompleted() {
      queue.add(Optional.empty());
    }
  }
}
