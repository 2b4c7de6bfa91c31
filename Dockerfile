ARG BUILDER=golang:1.26

# The compiler runs on the building machine, so no platform needs emulation.
FROM --platform=$BUILDPLATFORM $BUILDER AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH
ARG TARGETVARIANT
ARG VERSION=devel
RUN if [ "$TARGETARCH" = arm ]; then variant=${TARGETVARIANT:-v6}; export GOARM="${variant#v}"; fi && \
    CGO_ENABLED=0 GOOS=linux GOARCH=$TARGETARCH \
    go build -trimpath -ldflags "-s -w -X main.release=$VERSION" -o /out/pixelbridge ./cmd/pixelbridge && \
    mkdir /out/empty

FROM scratch
COPY --from=build /out/pixelbridge /src/LICENSE /
COPY --from=build --chown=65532:65532 /out/empty /etc/pixelbridge
# The demo saves its first file in the working folder, where the next start finds it.
WORKDIR /etc/pixelbridge
USER 65532:65532
EXPOSE 8080/tcp 5568/udp 6454/udp 4048/udp
HEALTHCHECK --interval=30s --timeout=5s --start-period=10s CMD ["/pixelbridge", "healthcheck"]
ENTRYPOINT ["/pixelbridge"]
