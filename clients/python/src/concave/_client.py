import copy
import re
import uuid
from collections.abc import Generator
from typing import Self, TypeVar

import grpc

from concave import v1
from concave._channel import Tls, is_loopback, open_channel
from concave._errors import translate
from concave.v1.job_service_pb2_grpc import JobServiceStub
from concave.v1.matching_service_pb2_grpc import MatchingServiceStub

_Request = TypeVar("_Request")
_Response = TypeVar("_Response")


class Client:
    """A connection to a Concave server, to be kept and shared between threads.

    Every call takes a `timeout` in seconds, and fails with InvalidRequestError or ConcaveError.
    A stream is a generator: it starts when it is first read, and closing or dropping it cancels it.
    """

    def __init__(
        self,
        address: str,
        *,
        tls: Tls | None = None,
        token: str | None = None,
        allow_cleartext_token: bool = False,
    ) -> None:
        """Prepares a connection, which is made at the first call.

        Args:
            address: HOST:PORT.
            tls: Encrypts the connection.
            token: The bearer token. Without `tls` it is sent only to a loopback address.
            allow_cleartext_token: Sends the token without TLS to any address, for networks that
                encrypt by other means.

        Raises:
            ValueError: The token is malformed, or would travel in clear beyond loopback.
        """
        if token and not re.fullmatch(r"[!-~]+", token):
            raise ValueError("the token must be printable ASCII without spaces or line breaks")
        if token and not (tls or is_loopback(address) or allow_cleartext_token):
            raise ValueError(
                f"the token would travel in clear to {address}: set tls, or allow_cleartext_token"
            )
        self._metadata = (("authorization", f"Bearer {token}"),) if token else ()
        self._channel = open_channel(address, tls)
        self._matching = MatchingServiceStub(self._channel)
        self._jobs = JobServiceStub(self._channel)

    def solve(self, request: v1.SolveRequest, *, timeout: float | None = None) -> v1.SolveResponse:
        """Finds a stable matching, or proves that there is none."""
        return self._call(self._matching.Solve, request, timeout)

    def stream_solve(
        self, request: v1.StreamSolveRequest, *, timeout: float | None = None
    ) -> Generator[v1.StreamSolveResponse, None, None]:
        """Solves, and yields each phase and pivot before the result."""
        return self._stream(self._matching.StreamSolve, request, timeout)

    def verify(
        self, request: v1.VerifyRequest, *, timeout: float | None = None
    ) -> v1.VerifyResponse:
        """Judges a matching or a schedule by the definitions."""
        return self._call(self._matching.Verify, request, timeout)

    def enumerate(
        self, request: v1.EnumerateRequest, *, timeout: float | None = None
    ) -> Generator[v1.EnumerateResponse, None, None]:
        """Yields the stable matchings, then a summary."""
        return self._stream(self._matching.Enumerate, request, timeout)

    def explain(
        self, request: v1.ExplainRequest, *, timeout: float | None = None
    ) -> v1.ExplainResponse:
        """Says why a worker or a firm does no better in a matching."""
        return self._call(self._matching.Explain, request, timeout)

    def analyze(
        self, request: v1.AnalyzeRequest, *, timeout: float | None = None
    ) -> v1.AnalyzeResponse:
        """Decides whether the market is concave, and reports its structure."""
        return self._call(self._matching.Analyze, request, timeout)

    def create_job(self, request: v1.CreateJobRequest, *, timeout: float | None = None) -> v1.Job:
        """Queues a solve. A missing `request_id` is drawn at random, so that retries are safe."""
        if not request.request_id:
            request = copy.copy(request)
            request.request_id = str(uuid.uuid4())
        return self._call(self._jobs.CreateJob, request, timeout).job

    def get_job(
        self, request: v1.GetJobRequest, *, timeout: float | None = None
    ) -> v1.GetJobResponse:
        """Reads a job, and on request its market and its result."""
        return self._call(self._jobs.GetJob, request, timeout)

    def list_jobs(
        self, request: v1.ListJobsRequest | None = None, *, timeout: float | None = None
    ) -> Generator[v1.Job, None, None]:
        """Yields the jobs, newest first, fetching pages as needed, each within the timeout."""
        request = copy.copy(request or v1.ListJobsRequest())
        while True:
            page = self._call(self._jobs.ListJobs, request, timeout)
            yield from page.jobs
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def watch_job(
        self, request: v1.WatchJobRequest, *, timeout: float | None = None
    ) -> Generator[v1.WatchJobResponse, None, None]:
        """Yields a job's events until it ends. Abandoning the stream does not stop the job."""
        return self._stream(self._jobs.WatchJob, request, timeout)

    def cancel_job(self, job_id: str, *, timeout: float | None = None) -> v1.Job:
        """Stops a job. One that has ended stays as it is."""
        return self._call(self._jobs.CancelJob, v1.CancelJobRequest(id=job_id), timeout).job

    def delete_job(self, job_id: str, *, timeout: float | None = None) -> None:
        """Stops a job and removes it, with its market, result and trace."""
        self._call(self._jobs.DeleteJob, v1.DeleteJobRequest(id=job_id), timeout)

    def close(self) -> None:
        """Cancels the calls in progress and closes the connection."""
        self._channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _call(
        self,
        method: "grpc.UnaryUnaryMultiCallable[_Request, _Response]",
        request: _Request,
        timeout: float | None,
    ) -> _Response:
        try:
            return method(request, timeout=timeout, metadata=self._metadata)
        except grpc.RpcError as error:
            raise translate(error) from error

    def _stream(
        self,
        method: "grpc.UnaryStreamMultiCallable[_Request, _Response]",
        request: _Request,
        timeout: float | None,
    ) -> Generator[_Response, None, None]:
        call = method(request, timeout=timeout, metadata=self._metadata)
        try:
            yield from call
        except grpc.RpcError as error:
            raise translate(error) from error
        finally:
            call.cancel()
