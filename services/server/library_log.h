#ifndef CONCAVE_SERVICES_SERVER_LIBRARY_LOG_H_
#define CONCAVE_SERVICES_SERVER_LIBRARY_LOG_H_

#include "services/server/log.h"

namespace concave::server {

// Takes over what gRPC and Protobuf would print, in the whole process. Null discards it. Only the
// last words before a crash go straight to standard error.
void SendLibraryMessagesTo(Log* log);

}  // namespace concave::server

#endif  // CONCAVE_SERVICES_SERVER_LIBRARY_LOG_H_
