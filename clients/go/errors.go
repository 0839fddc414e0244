package concave

import (
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// A FieldViolation is one thing that is wrong with a request.
type FieldViolation struct {
	// Field is the path of the field, such as "market.firms[0].id".
	Field string
	// Description says what is wrong with it, for people.
	Description string
}

// An InvalidRequestError says that the server refused a request as invalid.
type InvalidRequestError struct {
	// Violations are the faults that the server named.
	Violations []FieldViolation

	status *status.Status
}

func (e *InvalidRequestError) Error() string {
	return "concave: invalid request: " + e.status.Message()
}

// GRPCStatus lets [status.Code] and [status.FromError] read the error.
func (e *InvalidRequestError) GRPCStatus() *status.Status {
	return e.status
}

// translated passes on the results of a call, with a bad request as an *InvalidRequestError.
func translated[Response any](response Response, err error) (Response, error) {
	if status.Code(err) != codes.InvalidArgument {
		return response, err
	}
	invalid := &InvalidRequestError{status: status.Convert(err)}
	for _, detail := range invalid.status.Details() {
		badRequest, _ := detail.(*errdetails.BadRequest)
		for _, v := range badRequest.GetFieldViolations() {
			invalid.Violations = append(invalid.Violations, FieldViolation{v.GetField(), v.GetDescription()})
		}
	}
	return response, invalid
}
