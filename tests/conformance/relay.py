from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import grpc


class LossyRelay(grpc.GenericRpcHandler):
    """Passes every call to a server, and loses the first answers: the server has acted on those."""

    def __init__(self, channel, codes):
        self._channel = channel
        self._codes = iter(codes)
        self.attempts = 0

    def service(self, details):
        def relay(request, context):
            self.attempts += 1
            responses = list(self._channel.unary_stream(details.method)(request))
            if code := next(self._codes, None):
                context.abort(code, "the relay lost the answer")
            yield from responses

        return grpc.unary_stream_rpc_method_handler(relay)


@contextmanager
def start_relay(server, *codes):
    """Yields a relay whose first calls fail with the codes."""
    relay = LossyRelay(server.channel(), codes)
    with ThreadPoolExecutor(2) as threads:
        listener = grpc.server(threads, [relay], options=[("grpc.max_receive_message_length", -1)])
        relay.address = f"127.0.0.1:{listener.add_insecure_port('127.0.0.1:0')}"
        listener.start()
        try:
            yield relay
        finally:
            listener.stop(None).wait()
