FROM python:3.11-slim-bookworm AS build
# The version is read from the clone. Neither git nor the history reaches the final image.
RUN apt-get update && apt-get install --yes --no-install-recommends git
WORKDIR /source
COPY requirements.lock .
RUN python -m venv /opt/epm && /opt/epm/bin/pip install --no-cache-dir --no-deps -r requirements.lock
COPY . .
RUN /opt/epm/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --create-home epm && install -d -o epm -m 700 /data
COPY --from=build /opt/epm /opt/epm
ENV PATH=/opt/epm/bin:$PATH EPM_DATA_DIR=/data PYTHONUNBUFFERED=1
USER epm
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --start-period=120s CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/health/', timeout=5)"]
CMD ["epm", "serve", "--host", "0.0.0.0", "--port", "8000"]
